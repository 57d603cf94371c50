from stockward import Text


def test_numbers_are_written_as_each_language_writes_them():
    template = "{big} {small} {year} {share:.0%} {name} {years}"
    values = {"big": 47207.4, "small": 0.5846, "year": 2020, "share": 0.9, "years": [2001, 2002]}
    text = Text(template, template, name=Text("LRP", "PRL"), **values)
    assert text.en == "47,207 0.585 2020 90% LRP 2001, 2002"
    assert text.fr == "47\u00a0207 0,585 2020 90\u00a0% PRL 2001, 2002"


def test_users_text_is_not_a_template():
    assert Text("{a}", "{a}", a="{b} 1.5").fr == "{b} 1.5"
    assert Text("{x}").in_language("fr") == "{x}"
