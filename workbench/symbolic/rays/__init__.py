"""A function of (x, y) far out along a ray: its leading terms, sector by sector and case by case."""
