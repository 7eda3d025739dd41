import { optimize } from "svgo";
export const handler = async () =>
  optimize('<svg xmlns="http://www.w3.org/2000/svg"><style>a{fill:#ff0000}</style><a><path d="M 0 0 L 1 1"/></a></svg>')
    .data;
