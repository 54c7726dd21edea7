using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Minter.Ledger.Sql.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class RunTheRoom : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "adjustments",
                table: "workshop_states",
                type: "text",
                nullable: true);

            migrationBuilder.AlterColumn<string>(
                name: "workshop",
                table: "refusals",
                type: "text",
                nullable: false,
                collation: "C",
                oldClrType: typeof(string),
                oldType: "text");

            migrationBuilder.AddColumn<long>(
                name: "asked_at",
                table: "attendees",
                type: "bigint",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "asked_at_limit_nanos",
                table: "attendees",
                type: "bigint",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "consent_text",
                table: "attendees",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "declined_at",
                table: "attendees",
                type: "bigint",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "alerts",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    type = table.Column<string>(type: "text", nullable: false),
                    subject = table.Column<string>(type: "text", nullable: false),
                    spent_nanos = table.Column<long>(type: "bigint", nullable: false),
                    text = table.Column<string>(type: "text", nullable: false),
                    at = table.Column<long>(type: "bigint", nullable: false),
                    tries = table.Column<int>(type: "integer", nullable: false),
                    next_try_at = table.Column<long>(type: "bigint", nullable: true),
                    failure = table.Column<string>(type: "text", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_alerts", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "top_ups",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    at = table.Column<long>(type: "bigint", nullable: false),
                    nanos = table.Column<long>(type: "bigint", nullable: false),
                    key_id = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    raised = table.Column<string>(type: "text", nullable: false),
                    lapses_at = table.Column<long>(type: "bigint", nullable: true),
                    undone_at = table.Column<long>(type: "bigint", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_top_ups", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "workshop_files",
                columns: table => new
                {
                    slug = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    saved_at = table.Column<long>(type: "bigint", nullable: false),
                    fields = table.Column<string>(type: "text", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_workshop_files", x => x.slug);
                });

            migrationBuilder.CreateIndex(
                name: "ix_refusals_workshop_at",
                table: "refusals",
                columns: new[] { "workshop", "at" });

            migrationBuilder.CreateIndex(
                name: "ix_alerts_next_try_at",
                table: "alerts",
                column: "next_try_at");

            migrationBuilder.CreateIndex(
                name: "ix_alerts_workshop_id",
                table: "alerts",
                columns: new[] { "workshop", "id" });

            migrationBuilder.CreateIndex(
                name: "ix_top_ups_workshop_key_id",
                table: "top_ups",
                columns: new[] { "workshop", "key_id" });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "alerts");

            migrationBuilder.DropTable(
                name: "top_ups");

            migrationBuilder.DropTable(
                name: "workshop_files");

            migrationBuilder.DropIndex(
                name: "ix_refusals_workshop_at",
                table: "refusals");

            migrationBuilder.DropColumn(
                name: "adjustments",
                table: "workshop_states");

            migrationBuilder.DropColumn(
                name: "asked_at",
                table: "attendees");

            migrationBuilder.DropColumn(
                name: "asked_at_limit_nanos",
                table: "attendees");

            migrationBuilder.DropColumn(
                name: "consent_text",
                table: "attendees");

            migrationBuilder.DropColumn(
                name: "declined_at",
                table: "attendees");

            migrationBuilder.AlterColumn<string>(
                name: "workshop",
                table: "refusals",
                type: "text",
                nullable: false,
                oldClrType: typeof(string),
                oldType: "text",
                oldCollation: "C");
        }
    }
}
