from .amounts import path_length as path_length, totals as totals
from .branching import branches as branches, by_order as by_order, hillman as hillman, nodes as nodes
from .clustering import Clustering as Clustering
from .comparison import compare as compare
from .crowding import packing as packing, volume_fraction_fit as volume_fraction_fit
from .directions import centers_of_mass as centers_of_mass, hexants as hexants
from .named_groups import by_group as by_group, compare_groups as compare_groups
from .sites import boutons as boutons, clusters as clusters, profiles as profiles
from .spheres import shell_map as shell_map, sholl as sholl, volume_fraction as volume_fraction
from .timing import arrival_bounds as arrival_bounds, axons as axons
