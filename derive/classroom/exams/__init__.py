"""An exam's file, and what its output folder records: the manifest, the key, the pictures and the answer sheets."""
