// The function from which this release made the code files beside it.
export const handler = async ({ name }, { functionName }) => `${name} called ${functionName}`;
