export const load = ({ cookies, url }) => ({ seen: cookies.get("seen"), asked: url.searchParams.get("q") });
