"""Apollo 11's own navigation program, Comanche055, with the ground and the crew that it needs."""
