/* The budget, not the board: the linker refuses a program that outgrows it. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 192K
  RAM   : ORIGIN = 0x20000000, LENGTH = 64K
}
