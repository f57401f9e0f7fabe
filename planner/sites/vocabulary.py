"""The headers that people give to each field of a pylon list or side table."""

import re

from ..tables.columns import Field, Vocabulary
from ..tables.headers import fold

_NUMBER = "(no|nr|nro|n|num|number|numero|nummer)"
_OF = "(de|del|da|do|du|dela|of)?"
_LINE = "(line|powerline|transmissionline|linea|linha|ligne|leitung|leitungs|freileitung)"
_CIRCUIT = "(circuit|circuito|stromkreis|feeder|trasse)"
_TOWER = "(pylon|tower|pole|structure|mast|torre|apoyo|apoio|poste|pylone|support|poteau|estrutura|estructura)"
_ZH_TOWER = "(杆塔|铁塔|塔位|电杆|塔杆|塔基|杆|塔)"
_NAME = "(name|nombre|nome|nom|bezeichnung|label)"
_CODE = "(id|code|codigo|ref)"
_DROP = "(drop|dropoff|dropoffpoint|droppoint|parking|下车点?|下车位置|下车地点|停车点|停车位置|落客点)"
_OWN = f"({_TOWER}|{_ZH_TOWER}|gps|geo|point|location|中心桩?|中心点|地理|坐标|位置|coord|coordinates?){{0,3}}"
_GEO = "geo(gr|graphische|grafische)?"
_OTHER_LON, _OTHER_LAT = fold("経度|долгота|경도"), fold("широта|위도")  # folding takes Korean syllables apart
_LON = f"(lon|lng|long|longitude|longitud|longitudine|{_GEO}la?e?nge|la?e?ngengrad|经度|东经|{_OTHER_LON})[eo]?"
_LAT = f"(lat|latitude|latitud|latitudine|{_GEO}breite|breitengrad|纬度|维度|北纬|{_OTHER_LAT})n?"
_EAST = "(easting|east|este|leste|ost|ostwert|rechtswert|rechts|东坐标|横坐标|东)[xye]?"
_NORTH = "(northing|north|norte|nord|nordwert|hochwert|hoch|北坐标|纵坐标|北)[xyn]?"
_AXIS = "(utm|gk|lambert|l93|coordenada|coordonnee|koordinate|坐标|coord|coordinate)?"
_BOTH = f"(coord(inate|enada|onnee)?s?|koordinaten?|坐标|经纬度?|纬经度|{_LON}{_LAT}|{_LAT}{_LON})"
_TIME = "(time|duration|时间|时长|用时|耗时)"
_DRIVE = "(driv(e|ing)|travel|trip|行车|驾车|驾驶|行驶|开车|车程|车行)"
_WALK = "walk(ing)?(time)?"
_REAL = "(observed|real|actual|measured|实际|实测|真实)"
_ZH_CREW = "(责任|负责|所属|管辖|运维|运行|维护|巡视|巡检|作业|包干)?(责任)?(班组|班)"
_OFFICE = "(office|depot|base|办公室|驻地|基地|出发点|工区|运维站|供电所)"

LINE = Field(
    (
        f"{_LINE}{_NAME}?|{_NAME}{_OF}{_LINE}|(所属|输电)?线路(双重)?(名称|名)?|线名|线路名称[及和与]?编号"
        + fold("|линия|선로명?"),
        f"{_LINE}({_NUMBER}|{_CODE})|({_NUMBER}|{_CODE}){_OF}{_LINE}|线路(编号|号|编码|代码|id)",
        f"{_CIRCUIT}({_NAME}|{_NUMBER}|{_CODE})?|回路(名称)?|馈线(名称)?",
    ),
    may_be_split=True,
)
PYLON = Field(
    (
        f"运行{_ZH_TOWER}?编?号",
        f"{_TOWER}{_NUMBER}?|{_NUMBER}{_OF}{_TOWER}|{_ZH_TOWER}(编号|号)|杆塔|铁塔"
        + fold("|(номер|no)?опор[аы]|(철탑|전주)번호|(鉄塔|電柱)番号"),
        f"{_TOWER}{_NAME}|{_NAME}{_OF}{_TOWER}|{_ZH_TOWER}(名称|名)|{_TOWER}s",
        f"{_TOWER}{_CODE}|{_CODE}{_OF}{_TOWER}|{_ZH_TOWER}(编码|id|序号)|(设计|施工){_ZH_TOWER}?编?号|桩号",
        f"{_NAME}|名称|设备名称|点名|点号",
        "ref|编号|设备编号",
        f"{_CODE}|osm(node|id)|assetid",
        f"{_NUMBER}|featureid",
    ),
    may_be_split=True,
)
VAGUE_PYLON_RANK = 8  # of a column that fits only the patterns from "name" on
SECTION = Field(
    (
        f"({_TOWER}s?|line|inspected|patrolled)?(sections?|range|stretch|fromto)|abschnitt|tramo|trecho|troncon"
        f"|(巡视|巡检|检查|作业|工作|线路|责任|{_ZH_TOWER}号?)?(区段|区间|范围|杆段|塔段)({_ZH_TOWER}号?)?"
        f"|(巡视|巡检)?(起止|起讫){_ZH_TOWER}?编?号?|(巡视|巡检){_ZH_TOWER}编?号?|线路(名称)?[及和与](区段|杆号|塔号)",
    )
)
TIME = Field((f"{_DRIVE}?{_TIME}|{_DRIVE}",), is_time=True)
OBSERVED = Field(
    (
        rf"({_OFFICE}[到至]({_DROP}|杆塔)的?)?({_REAL}{_DRIVE}?{_TIME}?|{_DRIVE}{_TIME}|车程)(fromoffice|fromtheoffice)?\d*",
    ),
    is_time=True,
    is_repeatable=True,
)
OFFICE = Field((f"(所属)?{_OFFICE}(name|名称)?",), may_be_split=True)
CREW = Field((f"(crew|gang|kolonne|equipo|equipe|cuadrilla)({_NAME}|{_NUMBER})?|{_ZH_CREW}(名称?|编?号)?",))
_VISIT = "(inspection|inspected|visit|visited|patrol|patrolled)"
_ZH_VISIT = "(巡视|巡检|巡查|检查|巡)"
CYCLE = Field(
    (
        f"({_VISIT}?cycle|{_VISIT}(interval|period|frequency))(in)?(days?|d|weeks?|months?|years?)?"
        f"|{_ZH_VISIT}?周期(天数?|日|周|月数?|年)?|{_ZH_VISIT}间隔(天数?|月数?)?|(正常|定期|日常|常规|规定){_ZH_VISIT}周期",
        f"({_VISIT}?frequency|{_VISIT}s|times)(times)?per(week|month|quarter|year)|(annual|yearly){_VISIT}s|{_VISIT}s(year|month)"
        f"|{_ZH_VISIT}(频次|频率)|每?[年季月周]度?{_ZH_VISIT}(次数|频次)|{_ZH_VISIT}次数[次每]*[年季月周]度?",
    )
)
LAST = Field(
    (
        f"last{_VISIT}?(date|on)?|(latest|previous|prev|last)({_VISIT}|insp|checked|check)(date|on|at|dt)?"
        f"|date(of)?last{_VISIT}|(上一?次|最近1?一?次?|最后一?次?|末次)({_ZH_VISIT}(日期|时间)?|日期)",
    )
)
DUE = Field(
    (
        f"(next)?{_VISIT}?due(date|on|by)?|next{_VISIT}(date)?|deadline"
        f"|{_ZH_VISIT}?(到期|截止|期限)(日期?|时间)?|(下一?次|最迟|最晚|应){_ZH_VISIT}(日期|时间)?",
    )
)

POSITION: Vocabulary = {
    # Länge and Breite, or a surveyor's L and B, may also be the length and width of something.
    "lon": Field((f"{_OWN}[xy]?({_LON}){{1,2}}[xyl]?{_OWN}", f"la?e?nge|l|{_OFFICE}{_LON}")),
    "lat": Field((f"{_OWN}[xy]?({_LAT}){{1,2}}[xyb]?{_OWN}", f"breite|b|{_OFFICE}{_LAT}")),
    "lon_hemisphere": Field((f"ew|we|eastwest|东西经|{_LON}(ref|dir|direction|hemisphere|方向)",)),
    "lat_hemisphere": Field((f"ns|sn|northsouth|南北纬|{_LAT}(ref|dir|direction|hemisphere|方向)",)),
    "easting": Field((f"{_OWN}{_AXIS}[xy]?{_EAST}m?", "(utm)?em?")),
    "northing": Field((f"{_OWN}{_AXIS}[xy]?{_NORTH}m?", "(utm)?nm?")),
    "x": Field((f"{_OWN}{_AXIS}x{_AXIS}m?",)),
    "y": Field((f"{_OWN}{_AXIS}y{_AXIS}m?",)),
    "position": Field(
        (f"{_OWN}({_BOTH}){{1,2}}{_OWN}|wkt|geopoint(2d)?|geometry|geom|thegeom", "position|gps|location|位置|杆塔位置")
    ),
    "datum": Field(("datum|crs|coordinatesystem|坐标系统?|坐标类型",)),
}
PYLON_LIST: Vocabulary = {
    "line": LINE,
    **POSITION,
    "pylon": PYLON,
    **{
        f"drop_{name}": Field((f"{_DROP}(坐标)?{words}|{words}{_DROP}",))
        for name, words in {"lon": _LON, "lat": _LAT, "easting": _EAST, "northing": _NORTH}.items()
    },
    "drop_x": Field((f"{_DROP}{_AXIS}x{_AXIS}m?",)),
    "drop_y": Field((f"{_DROP}{_AXIS}y{_AXIS}m?",)),
    "drop_position": Field((f"{_DROP}({_BOTH}){{1,2}}", f"{_DROP}(position|location)?")),
    "up": Field((f"(({_WALK})?(up|uphill)({_WALK})?|ascent|(步行)?(上山|上行|上塔)(步行)?){_TIME}?",), is_time=True),
    "down": Field(
        (f"(({_WALK})?(down|downhill)({_WALK})?|descent|(步行)?(下山|下行|下塔)(步行)?){_TIME}?",), is_time=True
    ),
    "inspect": Field((f"(inspect|inspection|巡视|巡检|检查|作业){_TIME}?|service{_TIME}",), is_time=True),
    "on_foot": Field(
        (
            f"(needs?)?{_VISIT}?(on|by)foot(only)?|(foot|ground){_VISIT}|nodrone"
            f"|(是否)?(需要?|须|必须)?(人工(到位|{_ZH_VISIT})|(步行|徒步|地面|到位){_ZH_VISIT}|人巡)",
        )
    ),
    "observed": OBSERVED,
    "office": OFFICE,
    "cycle": CYCLE,
    "last": LAST,
    "due": DUE,
    # Several columns may give these, so that two of them are never a fault in a list that is planned without crews.
    "owner": Field(
        (f"(responsible|owning|owner|assigned|maintenance)?crew(name)?|{_ZH_CREW}(名称)?", "owner|responsibleteam"),
        is_repeatable=True,
    ),
    "needs": Field(
        ("needs|requires|(needed|required)?skills?(needed|required)?|(所需|需要的?)?(技能|资质)(要求|需求)?",),
        is_repeatable=True,
    ),
}

# What a header that fits no pattern is compared with. It may contain, misspell or shorten one of these words.
KNOWN_WORDS = {
    "lon": ("lon", "lng", "long", "longitude", "laenge", "经度", "东经", "西经"),
    "lat": ("lat", "latitude", "breite", "纬度", "维度", "北纬", "南纬"),
    "easting": ("east", "easting", "este", "rechtswert", "东坐标"),
    "northing": ("north", "northing", "norte", "hochwert", "北坐标"),
    "position": ("coordinates", "koordinaten", "position", "location", "geometry", "gps", "坐标", "经纬", "位置"),
    "line": (*re.findall(r"\w+", _LINE + _CIRCUIT), "route", "ckt", "lt", "线路", "线名", "馈线", "回路"),
    "pylon": tuple(re.findall(r"\w+", _TOWER + _ZH_TOWER)),
    "name": (*re.findall(r"\w\w+", _NUMBER + _NAME + _CODE), "号", "名", "编码"),
}
DETAIL_WORDS = (
    *("inspection", "observed", "driving", "walking", "duration", "minutes", "seconds"),
    *("parking", "dropoff", "longitude", "latitude"),
)
# A word that says that its column describes the pylon, or names something else.
OTHER_SUBJECTS = re.compile(
    r"\w*(type|typ)|tipo|art|kind|class|category|model|material|status|height|altura|hohe|elev\w*|alt(itude)?|length"
    r"|span|angle|volt\w*|kv|date|fecha|datum|year|time|owner|remarks?|comments?|notes?|parent|prev\w*|next|from|to"
    r"|count|phone|.*(型|类|[呼塔杆标全]高|高[程度]|海拔|距|电压|日期|时间|状态|备注|性质|单位|角|数|人|电话).*"
)
ROW_COUNTER = re.compile(
    r"序号|行号|(ogc)?fid|oid|gid|objectid\d?|index|row(id|no|num)?|s[lr]?no|serial(no)?|unnamed\d*"
)

ENDS = {
    "from": "(from|origin|start|first|起点|起始|开始|起|始|从|出发)",
    "to": "(to|destination|end|second|终点|终止|结束|止|至|到|到达)",
}


def end_fields(end: str) -> Vocabulary:
    """The line and the pylon at one end of a leg or span. `end` is `from` or `to`."""
    return {
        f"{end}_line": Field((f"{ENDS[end]}({LINE.patterns[0]})|({LINE.patterns[0]}){ENDS[end]}",)),
        f"{end}_pylon": Field(
            (f"{ENDS[end]}({PYLON.patterns[1]}|{_NAME}|{_CODE})?|({_TOWER}{_NUMBER}?|{_ZH_TOWER}号?){ENDS[end]}",)
        ),
    }
