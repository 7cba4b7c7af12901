"""SONATA circuits, spikes and reports, in the dialects of the Allen Institute and of Blue Brain."""
