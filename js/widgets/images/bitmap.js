/** @typedef {{ shape: [number, number], rgba: DataView }} Bitmap Rows and columns of RGBA bytes. */

/**
 * Make a canvas hold exactly this bitmap.
 * @param {HTMLCanvasElement} canvas
 * @param {Bitmap} bitmap
 */
export function putBitmap(canvas, { shape: [rows, columns], rgba }) {
  if (canvas.height !== rows) canvas.height = rows;
  if (canvas.width !== columns) canvas.width = columns;
  const image = new ImageData(columns, rows);
  image.data.set(new Uint8Array(rgba.buffer, rgba.byteOffset, rgba.byteLength));
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}
