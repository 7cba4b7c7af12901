from .arrivals import arrival_distance as arrival_distance, histogram as histogram, profiles as profiles
from .group_plot import groups as groups
from .shells import shell_map as shell_map, sholl as sholl
from .trees import binary_tree as binary_tree, dendrogram as dendrogram, space_time as space_time
from .voltages import traces as traces, voltage as voltage
