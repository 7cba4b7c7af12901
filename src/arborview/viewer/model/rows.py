"""Which options have a row in the window. Its forms and its advice both follow this."""

# The list of starts and the tool set the first three, and only the command's tables show the others.
PROTOCOL_ELSEWHERE = ("start", "start_near_um", "delays_ms", "class_width_um", "split_delays")
# The list of cells and the list of faults set these.
STYLE_ELSEWHERE = ("hide_cells", "cell_colors", "faults")
# The time bar and the View menu set these, and the last is read with the scene.
SETTINGS_ELSEWHERE = ("window_ms", "axes", "bare", "figure_style")
OF_PRINT = ("width_mm", "height_mm", "vector")
OF_FOREST = ("counts", "spacing_um", "box_um", "variants")

UNITS, VOXEL_SIZE, RUN_HOC = "Units", "Voxel size", "Run HOC files"
UNIT_TITLES = {"um": "µm", "nm": "nm", "mm": "mm"}
