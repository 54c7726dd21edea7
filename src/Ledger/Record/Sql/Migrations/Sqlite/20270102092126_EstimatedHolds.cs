using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Minter.Ledger.Sql.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class EstimatedHolds : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<long>(
                name: "estimate_nanos",
                table: "refusals",
                type: "INTEGER",
                nullable: true);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "estimate_nanos",
                table: "refusals");
        }
    }
}
