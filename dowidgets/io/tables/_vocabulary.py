"""What the words in headings usually mean."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

SPECTRAL, GENERIC = 2, 1


def any_word(alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])(?:{'|'.join(alternatives.split())})(?![^\W\d_])")


_SPECTRAL_AXIS = any_word(
    r"wave wave.?lengths? wave.?numbers? wavel\w* wl wvl wn lambda λ cm\W{0,3}1 1/cm m/z mz "
    r"(?:raman|chemical).?shift shift (?:2|two).?(?:theta|θ|th) wellen\w+ golf[lg]\w+ vaglangd "
    r"longueur.d.onde nombre.d.onde longitud.de.onda numero.de.onda lunghezza.d.onda "
    r"comprimento.de.onda длина.волны \w*波[长長数數]\w*"
)
# Alone these name an axis; in "Particle size (nm)" they may not.
_SPECTRAL_UNIT = any_word(r"nm nanomet\w+ [μu]m microns? micromet\w+ [km]?ev")
_GENERIC_AXIS = any_word(
    r"x axis times? t sec seconds? min minutes? hours? days? months? channels? chan pixels? px "
    r"bands? energy freq\w* [kmgt]?hz angle theta mass depth position distance zeit ^ppm"
)
_IDENTIFIER = any_word(
    r"ids? (?:sample|file|spectrum)?.?(?:names?|id) samples? labels? files? spectrum spectra "
    r"specimen subject patient scan run well no nr index idx row rownames obs code key probe "
    r"muestra echantillon amostra unnamed"
)
_SAMPLE_PREFIX = any_word(
    r"s y samples? spec spectrum scans? rep replicates? runs? id wells? subject probe muestra"
)
_POINT_PREFIX = any_word(r"w ch channel pixel px band point pt bin nir mir abs")
_SUMMARY = re.compile(
    r"(grand )?(mean|average|avg|median|sum|totals?|sd|std|st\.? ?dev|std\.? ?dev|"
    r"standard deviation|min|max|minimum|maximum|count|mittelwert|summe|moyenne|"
    r"(% ?)?rsd( ?%| \(%\))?|% ?cv|cv( ?%| \(%\))|variance|(std\.?|standard) ?err(or)?)[.:]?"
)
ERROR_WORDS = r"err errors? sd stdev sem sigma esd uncertainty variance"
_ERROR = any_word(ERROR_WORDS)
# These may also name a sample, but 'Std 2' always does.
_SPREAD = any_word(r"std(?!\W?\d|_\d) st(?:an)?d(?:ard)?\W*(?:dev\w*|err\w*) stdv se unc ± \+/-")
_CONDITION = any_word(r"temp\w* t° time exposure humidity pressure")


@lru_cache(maxsize=4096)
def plain_words(name: str) -> str:
    """Lower case without accents, with camelCase split and ⁻¹ as -1."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[:200])
    letters = unicodedata.normalize("NFKD", spaced).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def axis_strength(name: str) -> int:
    """SPECTRAL for 'Wavelength (nm)', GENERIC for 'Time' or 'Pixel', else 0."""
    plain = plain_words(name)
    if _SPECTRAL_AXIS.search(plain):
        return SPECTRAL
    generic = _GENERIC_AXIS.search(plain)
    if _SPECTRAL_UNIT.search(plain):
        alone = not re.search(r"[^\W\d_]", _SPECTRAL_UNIT.sub("", plain))
        return SPECTRAL if alone or generic else GENERIC
    return GENERIC if generic else 0


def is_axis_name(name: str) -> bool:
    """'Time (s)' or 'cm-1', but not the slip 'x400'."""
    strength = axis_strength(name)
    return strength == SPECTRAL or (strength == GENERIC and not re.search(r"\d", name))


def is_identifier(name: str) -> bool:
    """'Sample ID', but not 'Sample weight' or 'Refractive index'."""
    plain = re.sub(r"number|num|#", "no", plain_words(name))
    if re.search(r"(^|[\W_])id$", plain):
        return True
    return bool(plain) and not re.search(r"[^\W\d_]", _IDENTIFIER.sub("", plain))


def names_samples(prefix: str) -> bool:
    """Whether headings of this text and a number, such as 'Sample 3', count spectra."""
    return _SAMPLE_PREFIX.search(plain_words(prefix)) is not None


def names_points(prefix: str) -> bool:
    """Whether headings of this text and a number, such as 'band 3', count gridpoints."""
    return (
        axis_strength(prefix) == SPECTRAL or _POINT_PREFIX.search(plain_words(prefix)) is not None
    )


def is_summary(label: str) -> bool:
    return _SUMMARY.fullmatch(plain_words(label)) is not None


def is_error(name: str) -> bool:
    return _ERROR.search(plain_words(name)) is not None


def may_be_error(name: str) -> bool:
    return _SPREAD.search(plain_words(name)) is not None


def is_condition(name: str) -> bool:
    return _CONDITION.search(plain_words(name)) is not None


def pattern_of(name: str) -> str:
    """A heading with its numbers made alike, so that 'X1' and 'X2' compare equal."""
    return re.sub(r"\d+([.,]\d+)?", "0", name)


def is_bare_unit(name: str) -> bool:
    """'nm' or '[cm-1]', as in a row of units below the names."""
    return re.fullmatch(r"\W*(nm|[μu]m|k?ev|cm\W{0,3}1|1/cm)\W*", plain_words(name)) is not None
