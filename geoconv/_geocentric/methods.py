from geoconv._ellipsoid import symbols
from geoconv._geocentric import auto
METHODS = {"auto": None}
def check_method(method, iterations): return method, iterations
def method_steps(method, iterations, ellipsoid): return auto.steps(symbols(ellipsoid))
