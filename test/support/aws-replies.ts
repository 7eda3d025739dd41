export const ACCOUNT = "123456789012";

export const refusal = (status, type, message) =>
  Response.json({ Type: "User", message }, { status, headers: { "x-amzn-ErrorType": type } });

export const notFound = (what) => refusal(404, "ResourceNotFoundException", `${what} not found`);
