"""The plots. Only these modules import matplotlib."""
