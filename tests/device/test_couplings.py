import numpy as np
import pytest
from scipy import constants

from qiskit_gms_plugin import FileFormatError, load_target, mode_couplings, power_law_couplings
from qiskit_gms_plugin.device.couplings import linear_chain

YTTERBIUM = {"mass": 171, "axial_frequency": 5e5, "radial_frequency": 3e6, "rabi_frequency": 1e5}


# From tables 1 and 2 of James, Appl. Phys. B 66, 181 (1998).
@pytest.mark.parametrize(
    ("positions", "squares"),
    [
        ([-0.62996, 0.62996], [1, 3]),
        ([-1.0772, 0, 1.0772], [1, 3, 5.8]),
        ([-1.7429, -0.8221, 0, 0.8221, 1.7429], [1, 3, 5.818, 9.332, 13.47]),
    ],
)
def test_a_chain_has_the_known_positions_and_frequencies(positions, squares):
    chain = linear_chain(len(positions))
    np.testing.assert_allclose(chain.positions, positions, atol=1e-4)
    np.testing.assert_allclose(chain.axial_ratios**2, squares, rtol=1e-3)


def test_two_ions_near_a_mode_couple_as_molmer_and_sorensen_say():
    wavenumber, detuning = 2e7, 200.0
    rate = mode_couplings(2, detuning=detuning, wavenumber=wavenumber, **YTTERBIUM)[0, 1]
    eta = wavenumber * np.sqrt(constants.hbar / (4 * 171 * constants.atomic_mass * 2 * np.pi * 3e6))
    assert rate == pytest.approx(2 * np.pi * (eta * 1e5) ** 2 / detuning, rel=0.01)


def test_detuning_turns_uniform_couplings_into_dipolar_ones():
    near, far = (mode_couplings(5, detuning=each, **YTTERBIUM)[0, 1:] for each in (10.0, 3e7))
    positions = linear_chain(5).positions
    np.testing.assert_allclose(near, near[0], rtol=0.01)
    np.testing.assert_allclose(
        dipolar := far * (positions[1:] - positions[0]) ** 3, dipolar[0], rtol=0.01
    )
    assert len(linear_chain(150).positions) == 150
    with pytest.raises(ValueError, match="zigzag"):
        mode_couplings(30, detuning=1e4, **YTTERBIUM)


RATES = np.array([[0, 1.5, -200], [1.5, 0, 3], [-200, 3, 0]])


def loaded(folder, text, value='"j.csv"', size=3):
    (folder / "j.csv").write_text(text, encoding="utf-8")
    head = f'version = 1\nnum_qubits = {size}\naddressing = "targeted"\n'
    (folder / "trap.toml").write_text(f"{head}coupling_matrix = {value}\n")
    return load_target(folder / "trap.toml").coupling_matrix


@pytest.mark.parametrize(
    "text",
    [
        "0,1.5,-200\n1.5,0,3\n-200,3,0\n",
        "\ufeff0;1,5;-2e2;\r\n1,5;0;3;\r\n-200;3;0;\r\n\r\n",
        "# J in rad/s, run 12\n0  1.5 -200\n1.5 0 3\n-200 3 0",
        "0 1,5 -200\n1,5 0 3\n-200 3 0",
        "0, 1.5, -200\n1.5, 0, 3\n-200, 3, 0",
        "Couplings of 3 May\nion1,ion2,ion3\n0,1.5,-200\n1.5,0,3\n-200,3,0",
        "0,1,2\n0,1.5,-200\n1.5,0,3\n-200,3,0",
        ",0,1,2\n0,0,1.5,-200\n1,1.5,0,3\n2,-200,3,0",
        "ion\t1\t2\t3\n1\t0\t1.5\t-200\n2\t1.5\t0\t3\n3\t-200\t3\t0",
        ',a,b,c\na,,1.5,-200\nb,,,"3"\nc,,,',
        ",0,1,2\n0,,1.5,-200\n1,,,3\n2,,,",
        "0,1.5,-200\n0,0,3\n0,0,0",
        "0,1.5,-200\n,0,3\n,,0",
        ",1.5,-200\n,,3\n,,\n",
        "0,,\n1.5,0,\n-200,3,0",
        ",,\n1.5,,\n-200,3,",
        "0\n1.5,0\n-200,3,0",
        "1.5\n-200 3",
        "0 1.5 -200\n0 3\n0",
        "1.5;-200\n3",
    ],
)
def test_a_table_as_a_lab_saves_it(tmp_path, text):
    assert np.array_equal(loaded(tmp_path, text), RATES)


def test_the_other_ways_to_give_the_matrix(tmp_path):
    np.save(tmp_path / "j.npy", np.triu(RATES))
    assert np.array_equal(loaded(tmp_path, "", '"j.npy"'), RATES)
    assert np.array_equal(loaded(tmp_path, "", str(RATES.tolist())), RATES)
    law = loaded(tmp_path, "", "{ strength = 8, exponent = 2 }")
    assert np.array_equal(law, power_law_couplings(3, 8, 2))
    assert law[0].tolist() == [0, 8, 2]


@pytest.mark.parametrize(
    ("text", "value", "message"),
    [
        ("0,1,2\n1,0,nan\n2,3,0", '"j.csv"', r"j.csv:2: entry \[1\]\[2\] is 'nan'"),
        ("0,1,2\n1,0,x\n2,3,0", '"j.csv"', r"entry \[1\]\[2\] is 'x'"),
        ("i,a,b,c\na,0,#N/A,2\nb,1,0,3\nc,2,3,0", '"j.csv"', r"entry \[0\]\[1\] is '#N/A'"),
        ('0,"1,500",2\n"1,500",0,3\n2,3,0', '"j.csv"', "'1,500', not a number"),
        ("0,1,2\n1,0,4\n2,3,0", '"j.csv"', r"\[1\]\[2\] is 4.0 but \[2\]\[1\] is 3.0"),
        ("0,1,2\n1,0\n2,3,0", '"j.csv"', "j.csv:2: .* 2 entries"),
        ("0,1,2\n1,0,\n2,,0", '"j.csv"', r"entry \[1\]\[2\] is empty"),
        ("0,1,2,3\n1,0,1,2\n2,1,0,1\n3,2,1,0", '"j.csv"', "3 by 3"),
        ("0,1\n1,0", '"j.csv"', "3 by 3"),
        ("", '"j.csv"', "0 rows"),
        ("", '"none.csv"', "trap.toml:4: cannot read"),
        ("", "{ strenght = 1, exponent = 1 }", "did you mean 'strength'"),
        ("", "[[0, 1, 1], [1, 0, 1], [1, nan, 0]]", r"trap.toml:4: .*\[2\]\[1\] is nan"),
        ("", "7", "3 by 3"),
    ],
)
def test_a_bad_matrix_is_named(tmp_path, text, value, message):
    with pytest.raises(FileFormatError, match=message):
        loaded(tmp_path, text, value)
