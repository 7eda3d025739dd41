import { createCanvas } from "@napi-rs/canvas";
export const handler = async () => {
  const canvas = createCanvas(2, 2);
  canvas.getContext("2d").fillRect(0, 0, 1, 1);
  return canvas.toDataURL();
};
