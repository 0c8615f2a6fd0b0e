"""Floods and digests, on a fast clock."""

from orsat.monitoring.notify.pace import Pace
from orsat.monitoring.notify.wording import MOST_LINES, compose

from ..bench import SITE, Bench

CO = '[alarms.co]\nquantity = "co_ppm"\nabove = 100\n'


class Phone:
    def __init__(self, bench):
        self.bench, self.pace, self.news, self.messages = bench, Pace(0), [], []

    def run(self, seconds, **values):
        for _ in range(seconds // 2):
            self.news += self.bench.run(2, stack=values).states.take_events()
            if self.pace.news_is_due(self.news, self.bench.now_s):
                self.messages.append(compose(self.bench.site, self.news, []))
                self.pace.note_sent(self.news, [], self.bench.now_s)
                self.news = []


def test_alarms_of_one_event_with_different_delays_come_as_one_message():
    phone = Phone(Bench())
    phone.run(30, co_ppm=3000, o2_pct=0.5, room_co_ppm=200)
    (message,) = phone.messages
    assert message.body.count("ALARM b1") == 4 and "Get people out" in message.body


def test_a_flood_becomes_a_digest_but_holds_back_no_new_high_alarm():
    phone = Phone(Bench(CO))
    for _ in range(25):
        phone.run(8, co_ppm=150)
        phone.run(8)
    assert len(phone.messages) == 7
    assert "raised 19 times" in phone.messages[-1].body
    phone.run(20, room_co_ppm=200)
    assert len(phone.messages) == 8 and "room-co-very-high" in phone.messages[-1].body


def test_an_alarm_that_came_and_went_unsent_is_told_with_its_value_in_portuguese():
    bench = Bench(CO, SITE.replace('id = "plant"', 'id = "plant"\nlanguage = "pt"'))
    events = bench.run(1, stack={"co_ppm": 150}).run(1, stack={}).states.take_events()
    message = compose(bench.site, events, [])
    assert message.title.startswith("NORMALIZADO plant, b1") and "150 ppm, acima" in message.body


def test_a_long_list_is_cut_with_the_worst_first():
    rules = "".join(f'[alarms.co-{n}]\nquantity = "co_ppm"\nabove = 100\n' for n in range(40))
    bench = Bench(rules).run(11, stack={"co_ppm": 3000})
    message = compose(bench.site, bench.states.take_events(), [])
    assert "co-very-high" in message.body.splitlines()[2]
    assert f"and {42 - MOST_LINES} more" in message.body and len(message.body) < 4000
