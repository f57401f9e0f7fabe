/** Shows the run that is at work until it ends, and then what it has made. */
async function watchRun() {
  const dialog = byId("run");
  for (let run; (run = await (await fetch(`/run${location.search}`)).json()).state; ) {
    if (run.state === "completed") {
      if (new URL(run.go, location).pathname !== location.pathname) return new Promise(() => location.assign(run.go));
      dialog.close();
      break;
    }
    morphChildren(dialog, new DOMParser().parseFromString(run.html, "text/html").body);
    if (!dialog.open) dialog.showModal();
    if (!["running", "cancelling"].includes(run.state)) {
      byId("close-run").focus();
      break;
    }
    await new Promise((resolve) => setTimeout(resolve, 400));
  }
  await live.reload();
}

byId("run").addEventListener("click", ({ target }) => {
  if (target.id === "cancel-run") fetch("/run/cancel", { method: "POST" });
  if (target.id === "close-run") byId("run").close();
});
// Escape must not hide a run that goes on.
byId("run").addEventListener("cancel", (event) => byId("cancel-run") && event.preventDefault());
