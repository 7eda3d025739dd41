// bunstrap build src/index.ts --include src/templates
const page = await Bun.file(`${import.meta.dir}/templates/page.html`).text();

export const handler = async () => ({ statusCode: 200, body: page });
