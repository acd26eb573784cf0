"""Drive trains: any tree of shafts, gears, motors, loads and brakes, with one clutch or fluid unit."""
