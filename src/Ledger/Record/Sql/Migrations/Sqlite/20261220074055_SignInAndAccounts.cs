using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Minter.Ledger.Sql.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class SignInAndAccounts : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<long>(
                name: "carried_nanos",
                table: "minted_keys",
                type: "INTEGER",
                nullable: false,
                defaultValue: 0L);

            migrationBuilder.AddColumn<bool>(
                name: "in_diem",
                table: "minted_keys",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<int>(
                name: "removal",
                table: "minted_keys",
                type: "INTEGER",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<string>(
                name: "account",
                table: "mint_states",
                type: "TEXT",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "ended_sessions",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    kept_until = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_ended_sessions", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "sign_in_refusals",
                columns: table => new
                {
                    reason = table.Column<string>(type: "TEXT", nullable: false),
                    count = table.Column<long>(type: "INTEGER", nullable: false),
                    last_at = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_sign_in_refusals", x => x.reason);
                });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "ended_sessions");

            migrationBuilder.DropTable(
                name: "sign_in_refusals");

            migrationBuilder.DropColumn(
                name: "carried_nanos",
                table: "minted_keys");

            migrationBuilder.DropColumn(
                name: "in_diem",
                table: "minted_keys");

            migrationBuilder.DropColumn(
                name: "removal",
                table: "minted_keys");

            migrationBuilder.DropColumn(
                name: "account",
                table: "mint_states");
        }
    }
}
