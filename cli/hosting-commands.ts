// The commands that look after the installation as a whole.
import type { Command, Option } from "commander";

function addBackupCommands(program: Command, json: Option): void {
  const withoutSecrets = [
    "--without-secrets",
    "leave out gateway passwords and other secrets, as when the keys are lost",
  ] as const;
  program
    .command("backup")
    .description("write the whole installation to a file; with BACKUP_PASSPHRASE, its encryption keys too")
    .argument(
      "[file]",
      "where to write it; left out, it goes to BACKUP_DIR and is proved, like a nightly one",
    )
    .addOption(json)
    .action(async (file, options) => (await import("./backup")).backup(file, options));
  program
    .command("check-backup")
    .description("prove that a backup restores, in a database that is then thrown away")
    .argument("<file>", "the backup")
    .option(...withoutSecrets)
    .addOption(json)
    .action(async (file, options) => (await import("./check-backup")).checkBackup(file, options));
  program
    .command("restore")
    .description(
      "fill an empty installation from a backup; while the old one may still run, use --standby, or both will charge",
    )
    .argument("<file>", "the backup")
    .option("--standby", "charge nobody, change nothing at a provider and send nothing, until `take-over`")
    .option(...withoutSecrets)
    .option("--without-lost-secrets", "leave out only those that the keys don't open")
    .addOption(json)
    .action(async (file, options) => (await import("./restore")).restore(file, options));
  program
    .command("take-over")
    .description("make a standby the installation in use; stop the other for good first")
    .addOption(json)
    .action(async (options) => (await import("./restore")).takeOverCommand(options));
}

function addKeyCommands(program: Command, json: Option): void {
  const keys = program.command("keys").description("manage ENCRYPTION_KEYS");
  keys
    .command("generate")
    .description("print a new key")
    .addOption(json)
    .action(async (options) => (await import("./keys")).generateKey(options));
  keys
    .command("rotate")
    .description(
      "encrypt every stored secret again under the first key; with generated keys, make a new one first",
    )
    .addOption(json)
    .action(async (options) => (await import("./keys")).rotateKeys(options));
  keys
    .command("forget")
    .description("give up the stored secrets whose key is lost, so that they can be typed again")
    .option("--yes", "do it; without this they are only listed")
    .addOption(json)
    .action(async (options) => (await import("./keys")).forgetKeys(options));
  program
    .command("reset-secrets")
    .description("open the embedded database again after secrets.json was lost")
    .addOption(json)
    .action(async (options) => (await import("./keys")).resetSecretsCommand(options));
}

export function addHostingCommands(program: Command, json: Option): void {
  program
    .command("doctor")
    .description("say what is wrong with the installation, and exit 1 if anything is")
    .addOption(json)
    .action(async (options) => (await import("./doctor")).doctor(options));
  program
    .command("migrate")
    .description("back up the database, and apply its migrations")
    .option("--without-backup", "when you have just made a backup of your own")
    .addOption(json)
    .action(async (options) => (await import("./migrate")).migrateCommand(options));
  addBackupCommands(program, json);
  addKeyCommands(program, json);
  program
    .command("correct-dates")
    .description("bring back the gifts and schedules that a wrong clock dated in the future")
    .option("--day <day>", "when those gifts were really made, as YYYY-MM-DD; default: when it was noticed")
    .option("--yes", "do it; without this they are only listed")
    .addOption(json)
    .action(async (options) => (await import("./correct-dates")).correctDatesCommand(options));
}
