"""Work on the extract that a first crawl will need, done while the command waits for Prefect's server."""

from collections.abc import Callable
from contextlib import closing, suppress

from ...access.dropoffs import DropOffChooser
from ...access.foot.network import FootNetwork
from ...access.foot.threads import for_each_place
from ...access.placing import as_listed, check_office_on_map, places_of
from ...errors import InputError
from ...progress import Progress
from ...project.folder import Project
from ...travel.providers.choice import open_engine
from ..inputs.listing import office_and_pylons
from .stage import SITES_FILE


def prepare_crawl(project: Project, progress: Progress, is_over: Callable[[], bool]) -> None:
    """Builds the road graph, and chooses drop-offs until `is_over`. It fills only the cache, and buys nothing."""
    settings = project.settings
    if settings.offices or (project.out / SITES_FILE).exists():
        return
    with suppress(InputError):  # the crawl meets the same fault, and reports it in its run
        office, listed = office_and_pylons(settings)
        engine = open_engine(settings, progress)
        network = FootNetwork.from_settings(settings, [pylon.position for pylon in listed.pylons])
        if engine is None or network is None:
            return
        engine.keep_to(places_of([office], listed.pylons))
        check_office_on_map(office, listed.pylons, engine, limit_m=settings.road_limit)
        chooser = DropOffChooser(engine, office.position, network, limit_m=settings.road_limit)
        lacking = {at: as_listed(pylon).asked for at, pylon in enumerate(listed.pylons) if pylon.drop is None}
        with closing(for_each_place(lacking, lambda at: chooser.choose(lacking[at]))) as choices:
            while not is_over() and next(choices, None):
                pass
