using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Minter.Ledger.Sql.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class CausesAndLimitDates : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "cause",
                table: "refusals",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "limit_set_at",
                table: "keys",
                type: "INTEGER",
                nullable: true);

            // In these messages the first sentence is the cause, and the rest is advice.
            migrationBuilder.Sql(
                """
                UPDATE refusals SET cause = substr(message, 1, instr(message || '. ', '. '))
                WHERE code IN ('upstream_account', 'upstream_unavailable')
                """);

            // Until now only the audit log told of it. Its detail lists the name first, and then the limit.
            migrationBuilder.Sql(
                """
                UPDATE keys SET limit_set_at = latest.at
                FROM (
                  SELECT key_id, MAX(at) AS at FROM audit_log
                  WHERE action = 'change key' AND (detail LIKE 'limit %' OR detail LIKE 'name set, limit %')
                  GROUP BY key_id
                ) AS latest
                WHERE latest.key_id = keys.id
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "cause",
                table: "refusals");

            migrationBuilder.DropColumn(
                name: "limit_set_at",
                table: "keys");
        }
    }
}
