"""Load cases, fibres and deformation measures: pure kinematics."""
