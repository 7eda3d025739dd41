// `bunstrap build` for this checkout.

const command = [process.execPath, `${import.meta.dir}/lib/tools/cli/launcher.cjs`, "build", ...process.argv.slice(2)];
process.exit(Bun.spawnSync(command, { stdio: ["inherit", "inherit", "inherit"] }).exitCode);
