// The imports of crisptex/vite. With options, put the format last: './sign.svg?tint=team&fbt'.

declare module '*?fbt' { const url: string; export default url; }
declare module '*&fbt' { const url: string; export default url; }
declare module '*?silmap' { const url: string; export default url; }
declare module '*&silmap' { const url: string; export default url; }
declare module '*?umb' { const url: string; export default url; }
declare module '*&umb' { const url: string; export default url; }
