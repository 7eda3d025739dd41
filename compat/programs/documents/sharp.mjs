import sharp from "sharp";
export const handler = async () =>
  (
    await sharp({ create: { width: 8, height: 4, channels: 3, background: "red" } })
      .resize(4)
      .webp()
      .toBuffer({ resolveWithObject: true })
  ).info;
