import { index, route } from "@react-router/dev/routes";

export default [index("home.jsx"), ...["echo", "moved", "stream"].map((name) => route(name, `${name}.js`))];
