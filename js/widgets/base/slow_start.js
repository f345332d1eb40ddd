/**
 * Bring back a widget whose script took over two seconds to load, as on a busy page.
 *
 * anywidget then drops every message from the kernel for good. The model is made to hear them as
 * any other widget's does, and asks for the state that it missed.
 * @param {Model} model
 */
async function hearKernel(model) {
  const own = await model.widget_manager?.get_model?.(model.get("_identity")).catch(() => null);
  if (!own?.comm || !own._handle_comm_msg) return;
  try {
    await own._handle_comm_msg({ content: { data: {} } });
  } catch {
    const ordinary = Object.getPrototypeOf(Object.getPrototypeOf(own))._handle_comm_msg;
    await (own.caughtUp ??= new Promise((resolve) => {
      own.comm.on_msg(async (/** @type {any} */ message) => {
        await ordinary.call(own, message);
        if (message.content.data.state?._identity) resolve(null);
      });
      own.comm.send({ method: "request_state" }, {});
    }));
  }
}

/**
 * FrontEnd puts this around the `render` of every widget.
 * @param {(context: RenderContext) => unknown} draw
 */
export function onceHeard(draw) {
  return async (/** @type {RenderContext} */ context) => {
    await hearKernel(context.model);
    context.el.classList.add(...context.model.get("_dom_classes")); // these may be late too
    return context.signal.aborted ? undefined : draw(context);
  };
}
