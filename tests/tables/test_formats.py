import datetime
import gzip
import json
import zipfile

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.sites.pylons import list_files, read_pylons
from pylonplan.planner.tables.formats.excel import show
from pylonplan.planner.tables.formats.table import MAX_FILE_BYTES
from tests.shared_data import shared
from tests.sites.lists import (
    HEADER,
    INPUTS,
    ROWS,
    as_text,
    assert_clean,
    read,
    read_workbook,
    refusal,
    warned,
    workbook,
    write,
)

CHINESE = ("线路名称", "杆塔编号", "经度", "纬度")
GOOD_INPUTS = sorted(path for path in INPUTS.glob("*.*") if not path.name.startswith("bad-"))
KML = (INPUTS / "folders.kml").read_text(encoding="utf-8")


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("path", GOOD_INPUTS, ids=lambda path: path.name)
def test_every_sample_reads_as_the_clean_list(path):
    assert_clean(read_pylons([path], datum="gcj02" if path.stem == "gcj02" else "wgs84"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gbk", "gb18030"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " ", "   ", "，", ", "])
def test_encodings_and_separators(tmp_path, encoding, separator):
    result = read(tmp_path, as_text(CHINESE, separator=separator), encoding=encoding)
    assert_clean(result)
    assert not result.warnings


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "cp1252") for name in ["Höhe", "Subestação", "SUBESTAÇÃO", "Peña", "Évry", "Größe", "Nº1", "Süd-Öl"]),
        *((name, "gbk") for name in ["金华线", "500kV双龙Ⅰ线", "埇桥线", "甲", "kv线a"]),
        ("Линия Северная", "cp1251"),
        ("衢州", "gbk"),
        ("龍潭線", "big5"),
        ("若松線", "cp932"),
        ("동해선", "cp949"),
        ("สายส่ง", "cp874"),
    ],
)
def test_names_survive_legacy_encodings(tmp_path, name, encoding):
    assert read(tmp_path, as_text(rows=[(name, 1, 11.5, 49.9)]), encoding=encoding).pylons[0].id.line == name


def test_a_stray_nul_is_dropped(tmp_path):
    assert_clean(read(tmp_path, as_text().replace("010", "010\0")))


def test_degree_signs_in_windows_1252_are_not_chinese(tmp_path):
    result = read(tmp_path, "lon,lat\n11.5°E,49.9°N\n", encoding="cp1252")
    assert result.pylons[0].position == (11.5, 49.9)


def test_titles_repeated_headers_rules_and_totals(tmp_path):
    text = "Pylons, all lines, 2026\n\n" + as_text(rows=ROWS[:3], separator=";") + ";;;\n---;---\n"
    text += as_text(rows=ROWS[3:], separator=";") + "合计;6;717.9;175.2\n制表人：张三\n"
    result = read(tmp_path, text.replace(".", ","))
    assert_clean(result)
    assert "rows 13-14: left out as totals or remarks" in warned(result)


def test_excel_separator_line_text_guards_and_full_width_digits(tmp_path):
    result = read(tmp_path, 'sep=;\nline;pylon;lon;lat\n\'=A;="001";１１９．６５１;２９．２０７\u200b\n')
    assert (result.pylons[0].id, result.pylons[0].position) == (("=A", "001"), (119.651, 29.207))


def test_unquoted_decimal_commas_are_refused(tmp_path):
    assert "row 2: it has 6 cells and the header 4" in refusal(tmp_path, "line,pylon,lon,lat\nA,1,11,54,49,97\n")


def test_an_unclosed_quote_does_not_swallow_rows(tmp_path):
    assert "row 2 cannot be split" in refusal(tmp_path, 'lon,lat,remark\n11.5,49.9,"by the\n11.6,49.9,road\n')


def test_gzip(tmp_path):
    assert_clean(read(tmp_path, gzip.compress(as_text().encode()), "list.csv.gz"))


def test_a_sheet_per_line_with_notes_and_a_hidden_sheet(tmp_path):
    sheets = {line: [HEADER[1:], *(row[1:] for row in ROWS if row[0] == line)] for line in ("5876", "5803")}
    book = workbook(Notes=[["Surveyed in spring"]], **sheets, Old=[HEADER, ("9", "9", 119.6, 29.2)])
    book["Old"].sheet_state = "hidden"
    book["5876"].row_dimensions[3].hidden = True
    result = read_workbook(tmp_path, book)
    assert_clean(result)
    for warning in ("sheet Notes: not read", "sheet Old: the sheet is hidden", "sheet 5876: rows that are hidden"):
        assert warning in warned(result)


def test_a_sheet_of_coordinates_without_headers_is_not_passed_over(tmp_path):
    result = read_workbook(tmp_path, workbook(A=[HEADER, *ROWS[:3]], B=ROWS[3:]))
    assert_clean(result)
    assert "sheet B: it has no header" in warned(result)


def test_a_ledger_with_a_merged_title_header_and_footer(tmp_path):
    rows = [
        ["500kV 输电线路杆塔台账"],
        ["序号", "线路名称", "杆塔号", "杆塔坐标", None, "下车点", None, "上山时间（分钟）"],
        [None, None, None, "经度", "纬度", "经度", "纬度"],
        *([n, int(line), int(name), lon, lat, lon + 0.001, lat, 12] for n, (line, name, lon, lat) in enumerate(ROWS)),
        ["以上数据由运检部提供"],
    ]
    book = workbook(台账=rows)
    for block in ("A1:H1", "A2:A3", "B2:B3", "C2:C3", "D2:E2", "F2:G2", "H2:H3", "B4:B6", "B7:B9", "A10:H10"):
        book.active.merge_cells(block)
    for cell in book.active["C"]:
        cell.number_format = "000"
    result = read_workbook(tmp_path, book)
    assert_clean(result)
    assert result.pylons[0].drop == pytest.approx((119.652, 29.207))
    assert result.pylons[0].up_s == 720
    assert "row 10: not a pylon" in warned(result)


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (7, "000", "007"),
        (7, '"#"00', "#07"),
        (7, '0"号"', "7号"),
        (7, "\\NGeneral", "N7"),
        (7, "@", "7"),
        (1234, "#,##0.00_ ", "1234"),
        (119.651234, "0.00", "119.651234"),
        (0.5, "#.00", "0.5"),
        (1193903.6, '0"°"00"′"00.0"″"', "119°39′03.6″"),
        (datetime.timedelta(hours=119, minutes=39, seconds=3.6), '[h]"°"mm"′"ss.0"″"', "119°39′3.6″"),
        (datetime.time(0, 25, 30), "h:mm", "0:25:30"),
    ],
)
def test_cells_keep_their_zeros_and_all_their_digits(value, number_format, text):
    assert show(value, number_format) == text


def test_an_id_turned_into_a_date_is_pointed_out(tmp_path):
    book = workbook(A=[HEADER, ("A", datetime.date(2026, 12, 1), 119.6, 29.2)])
    assert "turned the name into a date" in warned(read_workbook(tmp_path, book))


def test_old_xls_durations_and_hidden_sheet():
    result = read_pylons([INPUTS / "old-ledger.xls"])
    assert {pylon.inspect_s for pylon in result.pylons} == {750}
    assert "hidden" in warned(result)


def test_html_saved_as_xls(tmp_path):
    body = "".join(
        "<tr>" + (f"<td rowspan=3>{line}" if name == "001" else "") + f"<td>{name}<td>{lon}<td>&nbsp;{lat}"
        for line, name, lon, lat in ROWS
    )
    page = f"<html><table><tr>{''.join(f'<th>{title}</th>' for title in CHINESE)}</tr>{body}</table></html>"
    assert_clean(read(tmp_path, page, "export.xls", "gbk"))


def test_excel_2003_xml(tmp_path):
    rows = "".join(
        "<Row>" + "".join(f'<Cell ss:Index="{2 * n + 1}"><Data>{v}</Data></Cell>' for n, v in enumerate(row)) + "</Row>"
        for row in (HEADER, *ROWS)
    )
    text = (
        f'<Workbook xmlns="urn:x" xmlns:ss="urn:x"><Worksheet ss:Name="A"><Table>{rows}</Table></Worksheet></Workbook>'
    )
    assert_clean(read(tmp_path, text, "export.xls"))


def test_open_document_keeps_padded_ids_and_unrounded_values(tmp_path):
    def row(cells):
        return f'<t:table-row>{cells}<t:table-cell t:number-columns-repeated="16380"/></t:table-row>'

    def number(value, shown):
        return f'<t:table-cell t:value="{value}"><t:p>{shown}</t:p></t:table-cell>'

    rows = row("".join(f"<t:table-cell><t:p>{title}</t:p></t:table-cell>" for title in HEADER))
    for line, name, lon, lat in ROWS:
        rows += row(number(line, line) + number(int(name), name) + number(lon, "119,7") + number(lat, "29"))
    rows += '<t:table-row t:number-rows-repeated="1048000"><t:table-cell/></t:table-row>'
    content = f'<t:document xmlns:t="urn:x"><t:table t:name="A">{rows}</t:table></t:document>'
    assert_clean(read_pylons([zipped(tmp_path / "list.ods", {"content.xml": content})]))


def test_kmz_and_kml_in_gbk(tmp_path):
    assert_clean(read_pylons([zipped(tmp_path / "list.kmz", {"doc.kml": KML, "files/icon.png": "x"})]))
    result = read(tmp_path, KML.replace("UTF-8", "GBK").replace("5876", "双龙线"), "list.kml", "gbk")
    assert result.pylons[0].id.line == "双龙线"


def test_kml_data_nested_folders_and_paths(tmp_path):
    point = "<Point><coordinates> 119.65{},29.207,0 </coordinates></Point>"
    text = f"""<kml><Document><Folder><name>双龙线</name><Folder><name>杆塔</name>
        <Placemark><name>N1</name>{point.format(1)}
          <ExtendedData><Data name="上山(分钟)"><value>5</value></Data></ExtendedData></Placemark>
        <Placemark><name>N2</name>{point.format(4)}
          <ExtendedData><SchemaData><SimpleData name="线路名称">兰溪线</SimpleData></SchemaData></ExtendedData>
        </Placemark>
        <Placemark><name>N3</name>{point.format(7)}
          <description><![CDATA[<table><tr><td>line</td><td>东阳线</td></tr></table>]]></description></Placemark>
        </Folder><Placemark><LineString/></Placemark></Folder></Document></kml>"""
    result = read(tmp_path, text, "list.kml")
    assert [str(pylon.id) for pylon in result.pylons] == ["双龙线 N1", "兰溪线 N2", "东阳线 N3"]
    assert result.pylons[0].up_s == 300
    assert "paths and areas" in warned(result)


def test_gpx_waypoints(tmp_path):
    result = read(tmp_path, '<gpx><wpt lon="119.6" lat="29.2"><name>01</name></wpt></gpx>', "east.gpx")
    assert (result.pylons[0].id, result.pylons[0].position) == (("east", "01"), (119.6, 29.2))


def test_geojson_in_its_own_crs(tmp_path):
    feature = {"properties": {"Mast-Nr.": 12}, "geometry": {"type": "Point", "coordinates": [500000, 5538630.7]}}
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25832"}}
    (pylon,) = read(tmp_path, json.dumps({"crs": crs, "features": [feature]}), "list.geojson").pylons
    assert pylon.id.name == "12"
    assert pylon.position == pytest.approx((9, 50), abs=1e-5)


def test_json_records(tmp_path):
    assert_clean(read(tmp_path, json.dumps([dict(zip(HEADER, row, strict=True)) for row in ROWS]), "list.json"))


def test_osm_lines_with_a_shared_tower_are_never_shifted(tmp_path):
    nodes = "".join(
        f'<node id="{n}" lon="119.6{n}" lat="29.2"><tag k="power" v="tower"/>{tag}</node>'
        for n, tag in ((1, '<tag k="ref" v="07"/>'), (2, ""), (3, ""))
    )
    ways = '<way id="8"><nd ref="2"/><nd ref="1"/><tag k="power" v="line"/><tag k="name" v="East"/></way>'
    ways += '<way id="9"><nd ref="1"/><nd ref="5"/><tag k="power" v="line"/><tag k="voltage" v="110000"/></way>'
    result = read(tmp_path, f'<osm version="0.6">{nodes}{ways}</osm>', "map.osm", datum="gcj02")
    assert [str(pylon.id) for pylon in result.pylons] == ["East n2", "East 07", "no-line n3"]
    assert result.pylons[1].also == (("110kV-w9", "07"),)
    assert result.pylons[0].position == pytest.approx((119.62, 29.2))


def test_a_real_extract_holds_the_towers_of_its_region():
    folder = shared("data/regions/harrisburg")
    towers = {pylon.position for pylon in read_pylons([folder / "harrisburg.osm.pbf"]).pylons}
    assert {pylon.position for pylon in read_pylons([folder / "pylons.csv"]).pylons} <= towers


def test_a_folder_is_read_in_natural_order_and_says_what_it_left(tmp_path):
    second = write(tmp_path, as_text(rows=ROWS[3:]), "part10.csv")
    first = write(tmp_path, as_text(rows=ROWS[:3]), "part2.csv")
    readme = write(tmp_path, "Ask the survey team.", "readme.txt")
    for other in ("photo.jpg", "~$part2.xlsx", "office.csv"):
        write(tmp_path, "name,lon,lat\nHQ,119.6,29.2\n", other)
    assert list_files([tmp_path, first]) == [first, second, readme]
    result = read_pylons([tmp_path])
    assert_clean(result)
    assert all(name in warned(result) for name in ("photo.jpg", "office.csv", "readme.txt"))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: there is no such file"):
        read_pylons([tmp_path / "gone.csv"])


def test_xml_entities_are_not_expanded(tmp_path):
    text = '<!DOCTYPE kml [<!ENTITY a "5876">]>' + KML.partition("?>")[2].replace("5876", "&a;")
    assert "entities" in refusal(tmp_path, text, "list.kml")


def test_xml_entities_in_a_workbook_are_not_expanded(tmp_path):
    with zipfile.ZipFile(INPUTS / "merged-line.xlsx") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet = members["xl/worksheets/sheet1.xml"]
    sheet = sheet[sheet.index(b"<worksheet") :].replace(b"119.651", b"&a;")
    members["xl/worksheets/sheet1.xml"] = b'<!DOCTYPE worksheet [<!ENTITY a "119.651">]>' + sheet
    with pytest.raises(InputError, match="Entities"):
        read_pylons([zipped(tmp_path / "list.xlsx", members)])


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 50 MB"):
        read_pylons([tmp_path / "big.csv"])


def test_an_archive_that_unpacks_too_far_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"unpacked.*limit of 50 MB"):
        read_pylons([zipped(tmp_path / "big.kmz", {"doc.kml": b" " * (MAX_FILE_BYTES + 1)})])
