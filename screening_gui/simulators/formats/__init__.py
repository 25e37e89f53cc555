"""The file formats in which simulators take their input and give their output."""
