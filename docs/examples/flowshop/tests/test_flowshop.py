import numpy as np

import moaco_flowshop
from moaco_core.testing import verify_plugin


def test_it_keeps_the_promises_of_a_plugin():
    offers = verify_plugin(moaco_flowshop)
    assert offers == ["problem flowshop", "algorithm flowshop-ants", "local_search reinsert"]


def test_a_schedule_worked_by_hand():
    shop = moaco_flowshop.FlowShop(np.array([[3, 1, 4], [2, 5, 1]]))
    # The first machine ends the jobs at 1, 4 and 8; the second at 6, 8 and 9.
    assert shop.evaluate(np.array([[1, 0, 2]])).tolist() == [[9, 23]]
