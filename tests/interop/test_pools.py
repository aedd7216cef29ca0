"""Operations in other threads and processes."""

import concurrent.futures
import pickle

import pytest

import geoconv as gc
from tests.interop import cases
from tests.support import assert_same_bits, run_python


@cases.every_case
def test_pickle(case):
    copy = pickle.loads(pickle.dumps(case.function))
    case.check(*case.flat(copy(case.points, **case.per_point)))


def test_a_thread_pool_shares_a_new_operation():
    def chain():
        return cases.geoid() >> cases.geoid().inverse >> gc.GeodeticToEcef()

    llh, operation = cases.geodetic(64 * 5000), chain()
    with concurrent.futures.ThreadPoolExecutor(8) as pool:
        results = list(pool.map(operation, llh.reshape(64, -1, 3)))
    assert_same_bits(results, chain()(llh).reshape(64, -1, 3))


POOL = """
import multiprocessing
import geoconv as gc
from tests.interop import cases

gc.geodetic_to_ecef(cases.geodetic(300_000), threads=2)  # threads have run before the fork
every = cases.build().values()
with multiprocessing.get_context({method!r}).Pool(2) as pool:
    results = [pool.apply_async(case.function, [case.points], case.per_point) for case in every]
    for case, result in zip(every, results):
        case.check(*case.flat(result.get(240)))
print(len(results))
"""


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_process_pool(method):
    assert int(run_python(POOL.format(method=method))) == len(cases.NAMES)
