"""The Internet Topology Zoo, from the `topohub` package."""

from functools import cache, lru_cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from topologies._network import Network, NetworkError, nearest, shown
from topologies._readers._node_link import parse_json, read_node_link


@cache
def zoo_names() -> tuple[str, ...]:
    """The names of the Topology Zoo's networks that `topohub` holds, in alphabetical order."""
    names = (file.name for file in _folder().iterdir())
    return tuple(sorted((name[:-5] for name in names if name.endswith(".json")), key=str.lower))


@lru_cache(maxsize=64)
def zoo_network(name: str) -> Network:
    """A network of the Topology Zoo by its name, in any letter case.

    >>> len(zoo_network("Abilene").links)
    14
    """
    known = {known.lower(): known for known in zoo_names()}.get(name.strip().lower())
    if known is None:
        raise NetworkError(
            f"The Topology Zoo in topohub has no network {shown(name)}."
            f"{nearest(name, zoo_names())} Pick one from the page's list, or give its GML file."
        )
    about = (
        f"{known}, from the Internet Topology Zoo (Knight, Nguyen, Falkner, Bowden and Roughan, "
        "2011; CC BY 4.0), as packaged in TopoHub."
    )
    text = (_folder() / f"{known}.json").read_text(encoding="utf-8")
    return read_node_link(parse_json(text), [], about)


def _folder() -> Traversable:
    return files("topohub") / "data" / "topozoo"
