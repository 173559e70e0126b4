"""What a network is: nodes, links, built-in maps, file readers, routes and positions."""

from topologies._builtin import builtin
from topologies._inline import demands_from_list, network_from_dict
from topologies._network import Demand, Link, Network, NetworkError, Node

__all__ = [
    "Demand",
    "Link",
    "Network",
    "NetworkError",
    "Node",
    "builtin",
    "demands_from_list",
    "network_from_dict",
]
