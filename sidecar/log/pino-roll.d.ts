declare module 'pino-roll' {
  export default function roll(options: {
    file: string;
  }): Promise<import('pino').DestinationStream & NodeJS.EventEmitter>;
}
