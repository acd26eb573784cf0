"""What each model can answer: every public function of its module is an answer of that name.

After the drive, a function's parameters say what follows the name, each after a dot: a `shaft`, `machine`, `drum`,
`stage`, `phase` or `number`, or a `viewpoint`, which is a shaft to which the answer is referred. One that is called
`clutch_` or `fluid_unit` is not written, but the train must have it.
"""
