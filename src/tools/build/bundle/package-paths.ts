export function packageFolder(path: string): string | undefined {
  return /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0];
}

export function packageName(path: string): string | undefined {
  return packageFolder(path)?.replaceAll("\\", "/").split("/node_modules/").at(-1);
}
