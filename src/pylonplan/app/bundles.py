"""The page's styles and scripts: the report's, and its own."""

from fastapi import APIRouter, Response

from pylonplan.app.visit import TEMPLATES

router = APIRouter()
_STYLES = ("base", "page", "strokes", "map", "app", "app-views")
_SCRIPTS = ("view", "labels", "tiles", "chart", "live", "run", "draft-map", "selection", "start")


@router.get("/app.css")
def styles() -> Response:
    return Response(_joined(_STYLES, "css"), media_type="text/css")


@router.get("/app.js")
def scripts() -> Response:
    return Response('"use strict";\n' + _joined(_SCRIPTS, "js"), media_type="text/javascript")


def _joined(names: tuple[str, ...], suffix: str) -> str:
    assert TEMPLATES.loader
    return "\n".join(TEMPLATES.loader.get_source(TEMPLATES, f"assets/{name}.{suffix}")[0] for name in names)
