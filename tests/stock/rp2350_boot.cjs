// Boots the UF2 image in argv[2] in rp2350js, asks *IDN?, and then counts edges on the GPIO in argv[3].
// argv[4] is the boot ROM's version, and argv[5] the level at GP29, which a radio holds low.
const { RP2350, USBCDC } = require("rp2350js");

const inner = (name) => require(require.resolve("rp2350js").replace(/index\.js$/, `cortex-m33/${name}.js`));
const fpu = inner("execute-fpu");
const thumb32 = inner("execute-thumb32");

const MOST_CYCLES = 6e8;
const WATCHED_CYCLES = 1e6;

// rp2350js lacks the instructions that round a float, which `round` and `int` use (Armv8-M, VRINTA to VRINTZ).
const toEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));
const away = (x) => Math.sign(x) * Math.round(Math.abs(x));
const execute = fpu.fpuExecute;
fpu.fpuExecute = (core, high, low) => {
  let round;
  if ((low & 0x0f50) === 0x0a40) {
    if ((high & 0xffbf) === 0xeeb6) round = low & 0x80 ? Math.trunc : toEven;
    if ((high & 0xffbf) === 0xeeb7 && !(low & 0x80)) round = toEven;
    if ((high & 0xffbc) === 0xfeb8) round = [away, toEven, Math.ceil, Math.floor][high & 3];
  }
  if (!round) return execute(core, high, low);
  const { s } = core.regs;
  s[((low >> 12) << 1) | ((high >> 6) & 1)] = round(s[((low & 15) << 1) | ((low >> 5) & 1)]);
  return 1;
};

// In `addw rd, pc, #imm` and `subw` it does not align the PC to a word (Armv8-M, ADR).
const executeWide = thumb32.executeThumb32;
thumb32.executeThumb32 = (core, address, high, low) => {
  const cycles = executeWide(core, address, high, low);
  const isAdr = [0xf20f, 0xf2af].includes(high & 0xfbff) && !(low & 0x8000);
  if (isAdr) core.regs.r[(low >> 8) & 15] -= address & 2;
  return cycles;
};

const chip = new RP2350({ coreArch: "arm" });
// It has only the A2's ROM, but the SDK goes by the version in byte 0x13.
new Uint8Array(chip.bootrom.buffer)[0x13] = Number(process.argv[4]);
chip.gpio[29].setInputValue(process.argv[5] === "1");
chip.logger = { debug() {}, info() {}, warn() {}, error() {} };
chip.loadFirmware(process.argv[2]);

// It heeds the `ifempty` of a `pull` only with autopull on. The chip always does.
const PULL_IF_EMPTY = 0x80c0;
const NOP = 0xa042;
const machine = Object.getPrototypeOf(chip.pio[0].machines[0]);
const executePio = machine.executeInstruction;
machine.executeInstruction = function (opcode) {
  const isIdle = (opcode & 0xe0df) === PULL_IF_EMPTY && this.outputShiftCount < this.pullThreshold;
  executePio.call(this, isIdle ? NOP | (opcode & 0x1f00) : opcode);
};

let said = "";
const port = new USBCDC(chip.usbCtrl);
port.onSerialData = (bytes) => (said += Buffer.from(bytes).toString());
port.onDeviceConnected = () => Buffer.from("*IDN?\r\n").forEach((byte) => port.sendSerialByte(byte));

const driven = new Set();
chip.gpio.forEach((pin, number) => pin.addListener(() => pin.outputEnable && driven.add(number)));

function run(cycles) {
  for (const end = chip.cycles + cycles; chip.cycles < end; ) chip.step();
}

while (chip.cycles < MOST_CYCLES && !/rasterbench,[^]*\n|>>> /.test(said)) run(WATCHED_CYCLES);

const edges = [];
chip.gpio[Number(process.argv[3])].addListener(() => edges.push(chip.cycles));
run(WATCHED_CYCLES);
console.log(JSON.stringify({ said, edges, driven: [...driven] }));
