import "reflect-metadata";
import { Column, DataSource, Entity, PrimaryColumn } from "typeorm";

@Entity()
class Table {
  @PrimaryColumn() id!: number;
  @Column() seats!: number;
}
@Entity()
class Request {
  @PrimaryColumn() id!: string;
}

const source = await new DataSource({
  type: "postgres",
  url: process.env.POSTGRES,
  entities: [Table, Request],
  synchronize: true,
}).initialize();

export const handler = async () => {
  await source.manager.save(Table, { id: 1, seats: 4 });
  return [source.entityMetadatas.map(({ tableName }) => tableName), await source.manager.find(Table)];
};
