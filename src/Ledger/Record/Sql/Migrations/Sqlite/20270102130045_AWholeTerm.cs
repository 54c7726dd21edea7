using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Minter.Ledger.Sql.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class AWholeTerm : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "refills",
                table: "workshop_states",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "ends_at_refill",
                table: "top_ups",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<string>(
                name: "group_earlier_name",
                table: "keys",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "top_up_nanos",
                table: "keys",
                type: "INTEGER",
                nullable: false,
                defaultValue: 0L);

            migrationBuilder.AddColumn<long>(
                name: "topped_up_at",
                table: "keys",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "earlier_name",
                table: "key_groups",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "is_off_roster",
                table: "attendees",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<long>(
                name: "listed_budget_nanos",
                table: "attendees",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "listed_group",
                table: "attendees",
                type: "TEXT",
                nullable: true);

            // Without row ids the rows lie in the order of their key, which is the order that a report reads them in.
            migrationBuilder.Sql(
                """
                CREATE TABLE usage_blocks (
                  workshop TEXT NOT NULL, key_id TEXT NOT NULL, group_name TEXT NOT NULL, start INTEGER NOT NULL, model TEXT NOT NULL,
                  requests INTEGER NOT NULL, input_tokens INTEGER NOT NULL, cache_read_tokens INTEGER NOT NULL,
                  cache_write_tokens INTEGER NOT NULL, output_tokens INTEGER NOT NULL, cost_nanos INTEGER NOT NULL,
                  estimated_nanos INTEGER NOT NULL,
                  CONSTRAINT pk_usage_blocks PRIMARY KEY (workshop, model, key_id, group_name, start)
                ) WITHOUT ROWID;
                """);

            migrationBuilder.CreateTable(
                name: "usage_quarters",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    key_id = table.Column<string>(type: "TEXT", nullable: false),
                    group_name = table.Column<string>(type: "TEXT", nullable: false),
                    start = table.Column<long>(type: "INTEGER", nullable: false),
                    model = table.Column<string>(type: "TEXT", nullable: false),
                    window_id = table.Column<long>(type: "INTEGER", nullable: false),
                    requests = table.Column<long>(type: "INTEGER", nullable: false),
                    input_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    cache_read_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    cache_write_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    output_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    cost_nanos = table.Column<long>(type: "INTEGER", nullable: false),
                    estimated_nanos = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_usage_quarters", x => new { x.workshop, x.key_id, x.group_name, x.start, x.window_id, x.model });
                });

            migrationBuilder.CreateIndex(
                name: "ix_keys_workshop_reset_topped_up_at",
                table: "keys",
                columns: new[] { "workshop", "reset", "topped_up_at" },
                filter: "topped_up_at IS NOT NULL");

            migrationBuilder.CreateIndex(
                name: "ix_usage_quarters_start",
                table: "usage_quarters",
                column: "start",
                filter: "key_id <> ''");

            migrationBuilder.CreateIndex(
                name: "ix_usage_quarters_of_workshops",
                table: "usage_quarters",
                columns: new[] { "workshop", "key_id", "group_name", "start", "window_id", "model", "requests", "cost_nanos", "estimated_nanos", "input_tokens", "cache_read_tokens", "cache_write_tokens", "output_tokens" },
                filter: "key_id = '' AND group_name = ''");

            foreach (var statement in AWholeTermRows.Statements)
            {
                migrationBuilder.Sql(statement);
            }
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "usage_blocks");

            migrationBuilder.DropTable(
                name: "usage_quarters");

            migrationBuilder.DropIndex(
                name: "ix_keys_workshop_reset_topped_up_at",
                table: "keys");

            migrationBuilder.DropColumn(
                name: "refills",
                table: "workshop_states");

            migrationBuilder.DropColumn(
                name: "ends_at_refill",
                table: "top_ups");

            migrationBuilder.DropColumn(
                name: "group_earlier_name",
                table: "keys");

            migrationBuilder.DropColumn(
                name: "top_up_nanos",
                table: "keys");

            migrationBuilder.DropColumn(
                name: "topped_up_at",
                table: "keys");

            migrationBuilder.DropColumn(
                name: "earlier_name",
                table: "key_groups");

            migrationBuilder.DropColumn(
                name: "is_off_roster",
                table: "attendees");

            migrationBuilder.DropColumn(
                name: "listed_budget_nanos",
                table: "attendees");

            migrationBuilder.DropColumn(
                name: "listed_group",
                table: "attendees");
        }
    }
}
