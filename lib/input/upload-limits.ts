/** In megabytes. The forms state them, and the server holds requests to them. */
export const UPLOAD_MB = { logo: 1, picture: 15, import: 25 } as const;

/** How the server begins its refusal of any larger body. */
export const TOO_LARGE = "The request is too large";
