import { renderToStaticMarkup } from "react-dom/server";
const Hello = ({ name }) => <p>Hello, {name}</p>;
export const handler = async () => renderToStaticMarkup(<Hello name="<Ada>" />);
