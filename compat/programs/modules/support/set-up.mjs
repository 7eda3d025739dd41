globalThis.setting = "set first";
