import fieldsolver as fs


def test_a_place_far_from_the_origin_keeps_its_whole_units():
    layout = fs.load("coax").layout()
    assert layout.place(-0.007784 - 1.0133j, digits=3) == "(-7.78, -1013) mm"
    assert layout.place(0.9997 + 0j, digits=3) == "(1000, 0) mm"
