export default {
  render({ model, el }) {
    const blocks = new Blocks(model);
    widgetRoot(el, "lt-shown").append(blocks.element);
    blocks.update(JSON.parse(model.get("blocks")));
    return () => blocks.update([]);
  },
};
