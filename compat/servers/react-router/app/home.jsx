export const loader = ({ request }) => [request.headers.get("cookie"), new URL(request.url).searchParams.get("q")];

export default ({ loaderData }) => <h1>{loaderData.join()}</h1>;
