using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Minter.Ledger.Sql.Migrations.Postgres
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
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "ends_at_refill",
                table: "top_ups",
                type: "boolean",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<string>(
                name: "group_earlier_name",
                table: "keys",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "top_up_nanos",
                table: "keys",
                type: "bigint",
                nullable: false,
                defaultValue: 0L);

            migrationBuilder.AddColumn<long>(
                name: "topped_up_at",
                table: "keys",
                type: "bigint",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "earlier_name",
                table: "key_groups",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "is_off_roster",
                table: "attendees",
                type: "boolean",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<long>(
                name: "listed_budget_nanos",
                table: "attendees",
                type: "bigint",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "listed_group",
                table: "attendees",
                type: "text",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "usage_blocks",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    key_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    group_name = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    start = table.Column<long>(type: "bigint", nullable: false),
                    model = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    requests = table.Column<long>(type: "bigint", nullable: false),
                    input_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cache_read_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cache_write_tokens = table.Column<long>(type: "bigint", nullable: false),
                    output_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cost_nanos = table.Column<long>(type: "bigint", nullable: false),
                    estimated_nanos = table.Column<long>(type: "bigint", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_usage_blocks", x => new { x.workshop, x.model, x.key_id, x.group_name, x.start });
                });

            migrationBuilder.CreateTable(
                name: "usage_quarters",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    key_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    group_name = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    start = table.Column<long>(type: "bigint", nullable: false),
                    model = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    window_id = table.Column<long>(type: "bigint", nullable: false),
                    requests = table.Column<long>(type: "bigint", nullable: false),
                    input_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cache_read_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cache_write_tokens = table.Column<long>(type: "bigint", nullable: false),
                    output_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cost_nanos = table.Column<long>(type: "bigint", nullable: false),
                    estimated_nanos = table.Column<long>(type: "bigint", nullable: false)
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

            foreach (var table in new[] { "usage_blocks", "usage_quarters" })
            {
                migrationBuilder.Sql(
                    $"""
                    CREATE TRIGGER refuse_earlier_formats BEFORE INSERT OR UPDATE OR DELETE ON "{table}"
                    FOR EACH STATEMENT EXECUTE FUNCTION minter_refuse_earlier_formats();
                    ANALYZE "{table}";
                    """);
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
