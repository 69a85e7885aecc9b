"""What knows no physics: compiling forms, block systems, Newton's method, continuation and linear solvers."""
