// Warnings at the top that depend on when and where the page is opened.
function showStatus({ notices }) {
  for (const notice of notices.filter((each) => new Date(each.from ?? 0) <= new Date())) {
    const line = Object.assign(document.createElement("p"), { className: "notice alarm", role: "alert" });
    line.textContent = notice.text ?? notice[document.documentElement.lang.slice(0, 2)];
    document.getElementById("status").before(line);
  }
}

{
  const facts = document.getElementById("status");
  const { everywhere, inPlace } = JSON.parse(facts.textContent);
  // The output folder. A copy in the history, or one that was sent to a crew, has none.
  const [, out, page] = location.href.split(/[?#]/)[0].match(/^(.*?\/)((offices\/[^/]+\/)?plan\/report|summary)\.html$/) ?? [];
  showStatus({ notices: [...everywhere, ...(page ? inPlace : [])] });
  if (page && (facts.dataset.scheduled === "true" || /^http:\/\/[^/]+\/[0-9a-f]{8}\/$/.test(out))) {
    document.head.append(Object.assign(document.createElement("script"), { src: `${out}status.js` }));
  }
}
