using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Minter.Ledger.Sql.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class ClassesAndTeams : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "group_name",
                table: "usage",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "group_window",
                table: "usage",
                type: "INTEGER",
                nullable: false,
                defaultValue: 0L);

            migrationBuilder.AddColumn<string>(
                name: "account",
                table: "stored_items",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "group_limit_nanos",
                table: "keys",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "group_name",
                table: "keys",
                type: "TEXT",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "key_groups",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    folded = table.Column<string>(type: "TEXT", nullable: false),
                    name = table.Column<string>(type: "TEXT", nullable: false),
                    limit_nanos = table.Column<long>(type: "INTEGER", nullable: true),
                    changed_at = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_key_groups", x => new { x.workshop, x.folded });
                });

            migrationBuilder.CreateTable(
                name: "mailed_codes",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    mailbox = table.Column<string>(type: "TEXT", nullable: false),
                    email = table.Column<string>(type: "TEXT", nullable: true),
                    code_hash = table.Column<string>(type: "TEXT", nullable: true),
                    link_hash = table.Column<string>(type: "TEXT", nullable: true),
                    wrong_tries = table.Column<int>(type: "INTEGER", nullable: false),
                    expires_at = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_mailed_codes", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "roster",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    identity = table.Column<string>(type: "TEXT", nullable: false),
                    email = table.Column<string>(type: "TEXT", nullable: true),
                    name = table.Column<string>(type: "TEXT", nullable: true),
                    group_name = table.Column<string>(type: "TEXT", nullable: true),
                    budget_nanos = table.Column<long>(type: "INTEGER", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_roster", x => new { x.workshop, x.identity });
                });

            migrationBuilder.CreateIndex(
                name: "ix_keys_workshop_group_name",
                table: "keys",
                columns: new[] { "workshop", "group_name" });

            migrationBuilder.CreateIndex(
                name: "ix_mailed_codes_link_hash",
                table: "mailed_codes",
                column: "link_hash");

            migrationBuilder.CreateIndex(
                name: "ix_mailed_codes_workshop_mailbox",
                table: "mailed_codes",
                columns: new[] { "workshop", "mailbox" });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "key_groups");

            migrationBuilder.DropTable(
                name: "mailed_codes");

            migrationBuilder.DropTable(
                name: "roster");

            migrationBuilder.DropIndex(
                name: "ix_keys_workshop_group_name",
                table: "keys");

            migrationBuilder.DropColumn(
                name: "group_name",
                table: "usage");

            migrationBuilder.DropColumn(
                name: "group_window",
                table: "usage");

            migrationBuilder.DropColumn(
                name: "account",
                table: "stored_items");

            migrationBuilder.DropColumn(
                name: "group_limit_nanos",
                table: "keys");

            migrationBuilder.DropColumn(
                name: "group_name",
                table: "keys");
        }
    }
}
