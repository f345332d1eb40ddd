from playwright.sync_api import expect

from tests.browser import reading

# anywidget gives each script two seconds to load. This makes every one of them too late.
_NO_TIME = """() => {
    const timeout = AbortSignal.timeout;
    AbortSignal.timeout = (time) => timeout.call(AbortSignal, time === 2000 ? 0 : time);
    return () => (AbortSignal.timeout = timeout);
}"""


def test_an_explorer_whose_scripts_load_late_still_follows_the_kernel(lab):
    lab.slow_starts.clear()
    put_back = lab.page.evaluate_handle(_NO_TIME)
    try:
        output = lab.show(
            f"{reading.PLANTED}; e = dw.explore(result); display(e); e.state.judge(3, 'keep')"
        )
    finally:
        put_back.evaluate("(putBack) => void putBack()")
    assert lab.slow_starts
    expect(output.locator('[data-index="3"]')).to_have_attribute("data-verdict", "keep")

    reading.current_row(output).click()
    lab.page.keyboard.press("r")
    expect(reading.current_row(output)).to_have_attribute("data-verdict", "reject")
    lab.answered()
