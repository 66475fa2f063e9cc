"""The jitted part. It is a folder of its own because any edit in it compiles it again."""
